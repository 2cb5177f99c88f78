; Right products do not make up for a comparison with a lambda that nothing has decided.
(declare-const side Real)
(declare-const flag Bool)
(declare-const table (Array Int Int))
(define-fun doubling ((unused Int)) (Array Int Int) (lambda ((n Int)) (* 2 n)))
(assert (or flag (> (* side side) 2.0)))
(push)
(assert (exists ((y Bool)) (distinct (doubling 0) (doubling 1))))
(check-sat)
;> unsat
(pop)
(assert (exists ((y Bool)) (distinct (store table 0 1) (doubling 0))))
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete arrays))
