(define-sort Table (K) (Array K K))
(declare-const a Bool)
(declare-const b Bool)
(declare-const t (Table Bool))
; The bindings of a let are simultaneous, and => groups to the right.
(check-sat-assuming ((let ((a b) (b a)) (and a (not b))) a))
;> unsat
(check-sat-assuming ((not (=> a b a))))
;> unsat
(check-sat-assuming ((xor a b a b)))
;> unsat
(check-sat-assuming ((distinct a b (select t a))))
;> unsat
(define-fun flip ((a Bool)) Bool (not a))
(define-fun keep ((b Bool)) Bool (flip (flip b)))
(check-sat-assuming ((distinct (keep a) a)))
;> unsat
