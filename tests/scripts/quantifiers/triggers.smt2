; With the model-based search off, only the triggers make instances.
(set-option :smt.mbqi false)
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(declare-fun p (Int Int) Bool)
(declare-const a Int)
(push)
(assert (forall ((x Int)) (! (> (f x) (g x)) :pattern ((g x)) :qid above)))
(assert (< (f a) 0))
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete quantifiers))
(eval (< (f a) 0))
;> true
(check-sat-assuming ((= (g a) 0)))
;> unsat
(pop)
; A multi-pattern, and a sum that is solved.
(push)
(assert (forall ((x Int) (y Int) (z Int)) (! (=> (and (p x y) (p y z)) (p x z)) :pattern ((p x y) (p y z)))))
(check-sat-assuming ((p 1 2) (p 2 3) (p 3 4) (not (p 1 4))))
;> unsat
(assert (forall ((x Int)) (! (= (f (+ x 1)) x) :pattern ((f (+ x 1))))))
(check-sat-assuming ((= (f a) a)))
;> unsat
(pop)
; A banned trigger is not inferred.
(push)
(assert (forall ((x Int)) (! (and (> (f x) 0) (> (g x) 0)) :no-pattern (f x))))
(check-sat-assuming ((= (g a) 0)))
;> unsat
(pop)
; A matching loop ends, and sooner the heavier it is.
(push)
(assert (forall ((x Int)) (! (> (f x) (f (g x))) :pattern ((f x)) :weight 20)))
(assert (= (f a) 0))
(check-sat-assuming ((forall ((y Int)) (! (> (f y) (- 2)) :pattern ((f y))))))
;> unsat
(check-sat-assuming ((forall ((y Int)) (! (> (f y) (- 9)) :pattern ((f y))))))
;> unknown
(pop)
; Reads are carried across writes.
(declare-const m (Array Int Int))
(assert (forall ((i Int)) (! (> (select m i) 0) :pattern ((select m i)))))
(check-sat-assuming ((< (select (store m (f 0) 1) a) 0)))
;> unsat
