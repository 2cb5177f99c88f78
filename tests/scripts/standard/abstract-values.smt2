(declare-sort U 0)
(declare-sort Box 1)
(declare-const a U)
(declare-const b U)
(declare-const box (Box Int))
(assert (distinct a b))
(check-sat)
;> sat
(get-value (a b box (= a (as @U_0 U))))
;> ((a (as @U_0 U)) (b (as @U_1 U)) (box (as @Box_0 (Box Int))) ((= a (as @U_0 U)) true))
(assert (= b (as @U_0 U)))
(check-sat)
;> sat
(get-value (a b))
;> ((a (as @U_1 U)) (b (as @U_0 U)))
(reset)
; Which constant gets which element is the script's to say, even after a check.
(declare-sort U 0)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(assert (distinct a b c))
(check-sat)
;> sat
(check-sat-assuming ((= a (as @U_1 U)) (= b (as @U_7 U))))
;> sat
