; A body and a pattern that mention no variable are evaluated like the body alone.
(declare-fun f (Int) Int)
(declare-const k Int)
(assert (= k 1))
(check-sat)
;> sat
(eval (forall ((x Int)) (! (> k 0) :pattern ((f k)))))
;> true
(eval (exists ((x Int)) (! (> k 0) :pattern ((f k)) :weight 2)))
;> true
(eval (forall ((x Int)) (! (> k 1) :qid large)))
;> false
(eval (forall ((x Int)) (! (> k 0) :qid positive)))
;> true
