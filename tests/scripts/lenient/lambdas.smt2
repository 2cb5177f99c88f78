(declare-const k Int)
(declare-const i Int)
(declare-const shifted (Array Int Int))
(declare-const p (Array Int Bool))
(declare-const q (Array Int Bool))
(assert (= shifted (lambda ((x Int)) (+ x k))))
(assert (= (select (store shifted 0 0) i) 10))
(assert (= i 3))
(check-sat)
;> sat
(get-value (k shifted))
;> ((k 7) (shifted (lambda ((x!0 Int)) (+ x!0 7))))
(check-sat-assuming ((select ((_ map and) p q) i) (not (select q 3))))
;> unsat
(check-sat-assuming ((= (select ((_ map (+ (Int Int) Int)) shifted shifted) 1) 15)))
;> unsat
(check-sat-assuming ((distinct ((_ map or) p q) ((_ map or) q p))))
;> unsat
(assert (distinct ((_ map or) p q) p))
(check-sat)
;> sat
