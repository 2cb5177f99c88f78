(set-logic HORN)
(declare-datatype Phase ((filling) (draining)))
(declare-fun tank (Phase Int) Bool)
(assert (tank filling 0))
(assert (forall ((v Int)) (=> (tank filling v) (ite (< v 9) (tank filling (+ v 3)) (tank draining v)))))
(assert (forall ((v Int)) (=> (and (tank draining v) (> v 0)) (tank draining (- v 1)))))
(push)
(assert (forall ((p Phase) (v Int)) (=> (tank p v) (<= 0 v 11))))
(check-sat)
;> sat
(get-value ((tank draining 4) (tank filling 12)))
;> (((tank draining 4) true) ((tank filling 12) false))
(pop)
(push)
(assert (not (tank draining 0)))
(check-sat)
;> unsat
(pop)
; Two predicates in a body.
(assert (forall ((u Int) (v Int)) (=> (and (tank filling u) (tank filling v)) (< (+ u v) 6))))
(check-sat)
;> unsat
; An equation with a tree's own fields in another order is no tester.
(reset)
(set-logic HORN)
(declare-datatype Pair ((unit) (pair (first Pair) (second Pair))))
(declare-fun even (Pair) Bool)
(assert (even (pair unit unit)))
(assert (forall ((p Pair)) (=> (even p) (even (pair p p)))))
(assert (forall ((p Pair)) (=> (even p) (= p (pair (second p) (first p))))))
(check-sat)
;> sat
