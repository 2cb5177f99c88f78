(declare-const a Int)
(declare-const b Int)
(declare-const n Int)
(check-sat-assuming ((= (* a b) 391) (< 1 a b)))
;> sat
(get-value (a b))
;> ((a 17) (b 23))
(check-sat-assuming ((= (* a a) 50)))
;> unsat
(check-sat-assuming ((> n 0) (<= a b) (> (div a n) (div b n))))
;> unsat
(check-sat-assuming ((distinct n 0) (distinct (mod (+ a n) n) (mod a n))))
;> unsat
(check-sat-assuming ((= (+ (* a a a) (* b b b)) 1729) (< 1 a b)))
;> sat
(get-value (a b))
;> ((a 9) (b 10))
