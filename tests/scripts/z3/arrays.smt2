; Arrays with several indices, functions as arrays, and arrays as functions.
(declare-const grid (Array Int Bool Int))
(declare-fun cost (Int Bool) Int)
(declare-const row Int)
(check-sat-assuming ((distinct (select (store grid row true 7) row false) (grid row false))))
;> unsat
(check-sat-assuming ((distinct (select (_ as-array cost) row true) (cost row true))))
;> unsat
(push)
(assert (= grid (store ((as const (Array Int Bool Int)) 0) 3 true 9)))
(check-sat)
;> sat
(get-value (grid (select ((_ map -) grid) 3 true)))
;> ((grid (store ((as const (Array Int Bool Int)) 0) 3 true 9)) ((select ((_ map -) grid) 3 true) (- 9)))
(set-option :model.v2 true)
(get-model)
;> "grid -> (_ as-array k!0)
;> row -> 1
;> cost -> {
;>   0
;> }
;> k!0 -> {
;>   3 true -> 9
;>   else -> 0
;> }"
(set-option :model.v2 false)
(pop)
(push)
(declare-const steps (Array Int Bool Int))
(assert (= steps (lambda ((i Int) (up Bool)) (ite up (+ i 1) i))))
(check-sat)
;> sat
(get-value (steps (select steps 4 true)))
;> ((steps (lambda ((x!0.0 Int) (x!0.1 Bool)) (ite x!0.1 (+ x!0.0 1) x!0.0))) ((select steps 4 true) 5))
(pop)
(push)
(assert (forall ((i Int) (up Bool)) (! (> (select grid i up) i) :pattern ((select grid i up)))))
(check-sat-assuming ((= (select grid row false) row)))
;> unsat
(pop)
(assert (= (select grid 1) 0))
;> (error "line 41 column 13: in 'select': expected 3 arguments, found 2")
(assert (= (select grid 1 2) 0))
;> (error "line 43 column 13: in 'select': argument 3 has the wrong sort: expected Bool, found Int")
(simplify (select (store grid 1 true 5) row true))
;> (select (store grid 1 true 5) row true)
