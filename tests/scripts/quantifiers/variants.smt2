; flags: --set mbqi=false
; Formulas that differ only in their variables' names are one, and no others are.
(declare-fun r (Int Int) Bool)
(declare-const p Bool)
(assert (or p (forall ((x Int) (y Int)) (r x y))))
(check-sat-assuming ((not p) (not (forall ((a Int) (b Int)) (r a b)))))
;> unsat
(reset-assertions)
(declare-fun r (Int Int) Bool)
(assert (forall ((x Int)) (exists ((y Int)) (r x y))))
(assert (not (forall ((x Int)) (exists ((y Int)) (r y x)))))
(check-sat)
;> unknown
