(declare-sort U 0)
(declare-const u U)
(declare-const p (Array U Int))
(declare-const q (Array U Int))
; An earlier check may leave two arrays different defaults, which one element cannot tell apart.
(push)
(assert (and (distinct p q) (= (select p u) (select q u))))
(check-sat-assuming ((= p ((as const (Array U Int)) 1))))
;> sat
(assert (forall ((x U)) (= x u)))
(check-sat)
;> unsat
(pop)
; Elements that only a field holds.
(declare-datatype Box ((box (content U))))
(declare-fun weight (Box) Int)
(declare-const a Box)
(declare-const b Box)
(assert (forall ((x U) (y U)) (= x y)))
(assert (distinct (weight a) (weight b)))
(check-sat)
;> unsat
