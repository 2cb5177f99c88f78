; Consequences, display, and the styles of simplify.
(declare-const rain Bool)
(declare-const wind Bool)
(declare-const wet Bool)
(declare-const x Int)
(declare-const y Int)
(assert (=> rain wet))
(assert (=> (and rain wind) (< 2 x 4)))
(assert (= y 7))
(maximize x)
(get-consequences (rain wind) (wet x y (> x y)))
;> sat
;> 
;> (=> rain wet)
;> (=> (and rain wind) (= x 3))
;> (=> true (= y 7))
;> (=> (and rain wind) (not (> x y)))
(get-consequences ((not wet)) (rain wind x))
;> sat
;> 
;> (=> (not wet) (not rain))
(get-consequences (rain (not wet)) (x))
;> unsat
;> 
(get-unsat-assumptions)
;> (rain (not wet))
(display (let ((z (+ x 1))) (* z z)))
;> (* (+ x 1) (+ x 1))
(simplify (* (+ x 1) (- x y)) :som true)
;> (+ x (* (- 1) y) (* x x) (* (- 1) (* x y)))
(simplify (< (* (+ x y) (- x y)) (* x x)) :som true)
;> (> (* y y) 0)
(simplify (= x (+ y 2)) :arith_lhs true :pull-cheap-ite false)
;> (= (+ (* (- 1) x) y) (- 2))
(simplify (and rain wet) :elim-and true)
;> (not (or (not rain) (not wet)))
(simplify x :som 3)
;> (error "line 37 column 18: expected true or false, found '3'")
