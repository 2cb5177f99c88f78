; flags: --rlimit=5000000
(declare-datatype N ((z) (s (p N))))
; The option vouches for `define-fun-rec` alone. These equations have no solution.
(set-option :assume-termination true)
(push)
(declare-fun down (Int) Int)
(assert (forall ((x Int)) (= (down x) (+ 1 (abs (down (+ x 1)))))))
(check-sat)
;> unknown
(pop)
(push)
(declare-fun peel (N) N)
(assert (forall ((x N)) (= (peel (s x)) (s (peel (s (s x)))))))
(check-sat)
;> unknown
(pop)
; A model shows a witness by its value, since it has no name.
(push)
(declare-fun climb (N) Int)
(assert (exists ((step Int)) (and (> step 3) (forall ((n N)) (= (climb (s n)) (+ (climb n) step))))))
(assert (= (climb z) 0))
(assert (= (climb (s z)) 5))
(check-sat)
;> sat
(get-model)
;> (
;>   (define-fun-rec climb ((x!0 N)) Int (ite ((_ is s) x!0) (+ 5 (climb (p x!0))) (ite ((_ is z) x!0) 0 0)))
;> )
(pop)
