; flags: --mbqi=false --audit
; The factor and the divisor are numerals only through an equation, which makes the goals linear.
(declare-fun literal (Int) Int)
(declare-fun times (Int Int) Int)
(assert (forall ((n Int)) (! (= (literal n) n) :pattern ((literal n)))))
(assert (forall ((a Int) (b Int)) (! (= (times a b) (* a b)) :pattern ((times a b)))))
(declare-const x Int)
(declare-const y Int)
(check-sat-assuming ((= (times (literal 14) x) (+ (times (literal 21) y) 5))))
;> unsat
(check-sat-assuming ((distinct (mod (+ (times (literal 12) x) 1) (literal 3)) 1)))
;> unsat
