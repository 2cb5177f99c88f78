(declare-sort-parameter T)
(declare-const n Int)
(declare-fun weight (T) Int)
(define-fun weight ((i Int)) Int 0)
(define-fun = ((i Int) (j Int)) Bool false)
; At T, these are the generic `weight` and the built-in `=`. They stay so at Int.
(define-fun heavy ((t T)) Bool (> (weight t) n))
(define-fun reflexive ((t T)) Bool (= t t))
(define-fun halves ((t T)) Bool (forall ((i Int)) (<= (mod i 2) 1)))
; None of these reaches back into the bodies above.
(define-fun mod ((i Int) (j Int)) Int 2)
(declare-const n Real)
(declare-sort Int 0)
(check-sat-assuming ((not (reflexive 4))))
;> unsat
(check-sat-assuming ((not (halves true))))
;> unsat
(declare-const one Bool)
(check-sat-assuming ((heavy 4) (heavy one)))
;> sat
; A name given inside an assertion stands for the term at the sort of each instance.
(declare-const some T)
(assert (or (! (heavy (as some T)) :named it) (not it)))
(check-sat-assuming ((heavy (as some T)) (not (heavy (as some Bool)))))
;> unknown
; An assertion is read again at each check, but not under later names.
(assert (let ((t (as some T))) (not (xor true true))))
(define-fun xor ((p Bool) (q Bool)) Bool true)
(check-sat)
;> unknown
