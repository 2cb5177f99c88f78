(declare-const m (Array Int (Array Int Int)))
(declare-const n (Array Int (Array Int Int)))
(declare-const i Int)
(push)
(assert (distinct m (store m i (store (select m i) 0 (select (select m i) (- i i))))))
(check-sat)
;> unsat
(pop)
(assert (= (select (select m 1) 2) 3))
(check-sat)
;> sat
(get-value (m))
;> ((m (store ((as const (Array Int (Array Int Int))) ((as const (Array Int Int)) 0)) 1 (store ((as const (Array Int Int)) 0) 2 3))))
