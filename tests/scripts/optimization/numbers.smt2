; Optima that are attained, approached or unbounded, under scopes and assumptions.
(declare-const x Real)
(declare-const y Real)
(declare-const n Int)
(get-objectives)
;> (objectives
;> )
(assert (and (> x (- 1.25)) (<= (+ x y) 4)))
(push)
(minimize (* 2 x))
(get-objectives)
;> (error "line 11 column 2: objectives are not available")
(check-sat)
;> sat
(get-objectives)
;> (objectives
;>  ((* 2 x) (+ (- (/ 5.0 2.0)) (* 2.0 epsilon)))
;> )
(check-sat-assuming ((> y 5.25)))
;> unsat
(get-unsat-assumptions)
;> ((> y 5.25))
(get-objectives)
;> (error "line 23 column 2: objectives are not available")
(pop)
(push)
(minimize y)
(maximize n)
(assert (< (* 3 n) 20))
(check-sat)
;> sat
(get-objectives)
;> (objectives
;>  (y (* (- 1) oo))
;>  (n 6)
;> )
(pop)
(push)
(maximize x)
(check-sat-assuming ((or (= y 1.5) (> y 2))))
;> sat
(get-objectives)
;> (objectives
;>  (x (/ 5.0 2.0))
;> )
(get-value (x y))
;> ((x (/ 5 2)) (y (/ 3 2)))
(check-sat-assuming ((> y 4)))
;> sat
(get-objectives)
;> (objectives
;>  (x (* (- 1.0) epsilon))
;> )
; `y` cannot be large while `x` approaches its optimum, so only a bound on it is known.
(maximize y)
(check-sat-assuming ((> y 4)))
;> sat
(get-objectives)
;> (objectives
;>  (x (* (- 1.0) epsilon))
;>  (y (interval (* (- 1) oo) (+ (/ 21.0 4.0) (* (- 1.0) epsilon))))
;> )
(pop)
(push)
(declare-const z Real)
(assert (< z 1))
(maximize z)
(minimize y)
(minimize x)
(minimize n)
(check-sat)
;> sat
(get-objectives)
;> (objectives
;>  (z (+ 1.0 (* (- 1.0) epsilon)))
;>  (y (* (- 1) oo))
;>  (x (+ (- (/ 5.0 4.0)) epsilon))
;>  (n (* (- 1) oo))
;> )
(pop)
(maximize (> x 0))
;> (error "line 81 column 11: an objective must be an Int, a Real or a bit-vector")
(minimize x :id cost)
;> (error "line 83 column 13: expected a closing parenthesis, found ':id'")
(check-sat)
;> sat
(get-objectives)
;> (objectives
;> )
