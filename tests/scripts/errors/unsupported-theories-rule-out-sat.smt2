(declare-const x Int)
(push)
(declare-const name (Bag Int))
;> (error "line 3 column 22: 'Bag' needs the theory of bags and relations, which is not supported")
(check-sat)
;> sat
(assert (distinct name name))
;> (error "line 7 column 19: unknown symbol 'name'")
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete refused-assertion))
(assert (< x x))
(check-sat)
;> unsat
(pop)
(check-sat)
;> sat
(assert (< 0 (sin x)))
;> (error "line 19 column 15: 'sin' needs the theory of transcendental functions, which is not supported")
(check-sat)
;> unknown
