(declare-sort U)
(declare-fun op (U U) U)
(declare-fun f (U) U)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-const one U)
(assert (forall ((x U) (y U)) (= (op y x) (op x y))))
; Commutativity alone does not regroup.
(check-sat-assuming ((distinct (op a (op b c)) (op b (op a c)))))
;> sat
(assert (forall ((x U) (y U) (z U)) (= (op x (op y z)) (op (op x y) z))))
(check-sat-assuming ((distinct (f (op a (op b c))) (f (op b (op a c))))))
;> unsat
; Nothing cancels.
(check-sat-assuming ((= (op a c) (op b c)) (distinct a b)))
;> sat
(eval (= (op a (op c c)) (op c (op c b))))
;> true
(check-sat-assuming ((= (op a c) one) (= (op b c) one) (distinct a b)))
;> sat
; With a unit, an inverse is unique.
(assert (forall ((x U)) (= x (op one x))))
(check-sat-assuming ((= (op a c) one) (= (op b c) one) (distinct a b)))
;> unsat
