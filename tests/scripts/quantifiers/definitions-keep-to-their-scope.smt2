(set-option :produce-assertions true)
(declare-const n Int)
(push)
(define-fun-rec f ((k Int)) Int (ite (<= k 0) 1 (* 2 (f (- k 1)))))
(assert (= (f n) 8))
(check-sat)
;> sat
(get-assertions)
;> ((= (f n) 8))
(pop)
; This takes the place of the last definition, but not its proof of termination.
(push)
(define-fun-rec f ((k Int)) Int (+ 1 (abs (f k))))
(check-sat)
;> unknown
(pop)
(reset)
(set-option :global-declarations true)
(push)
(define-fun-rec g ((k Int)) Int (ite (<= k 0) 0 (+ 3 (g (- k 1)))))
(check-sat)
;> sat
(pop)
(check-sat-assuming ((distinct (g 2) 6)))
;> unsat
(reset-assertions)
(check-sat-assuming ((distinct (g 3) 9)))
;> unsat
