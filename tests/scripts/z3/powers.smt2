; Powers are total, and take any Int or simple fraction as the exponent.
(declare-const n Int)
(declare-const k Int)
(declare-const x Real)
(check-sat-assuming ((= n 10)))
;> sat
(get-value ((** 0 0) (** 0 (- 2)) (** (- 1) (- 3)) (** 5 (- 1)) (^ 2.0 (- 2)) (^ 0.0 (- 1))))
;> (((** 0 0) 1) ((** 0 (- 2)) 0) ((** (- 1) (- 3)) (- 1)) ((** 5 (- 1)) 0) ((^ 2.0 (- 2)) (/ 1 4)) ((^ 0.0 (- 1)) 0.0))
(get-value ((^ 2 0.5) (^ (- 8.0) (/ 2 3)) (^ (- 4.0) 0.5) (mod (** 2 2000) 1000)))
;> (((^ 2 0.5) (root-obj (+ (^ x 2) (- 2)) 2)) ((^ (- 8.0) (/ 2 3)) 4.0) ((^ (- 4.0) 0.5) 0.0) ((mod (** 2 2000) 1000) 376))
; The function for this one is made after the check.
(get-value ((** 3 n) (^ 0.5 n) (** 2 (- n))))
;> (((** 3 n) 59049) ((^ 0.5 n) (/ 1 1024)) ((** 2 (- n)) 0))
(push)
(assert (= (** 3 n) 243))
(check-sat)
;> sat
(get-value (n))
;> ((n 5))
(pop)
(check-sat-assuming ((<= 0 n 12) (= (** 2 n) 100)))
;> unsat
(check-sat-assuming ((>= n 0) (distinct (** k (+ n 1)) (* k (** k n)))))
;> unsat
(define-fun root ((y Real)) Real (^ y 0.5))
(check-sat-assuming ((= (root x) 1.5)))
;> sat
(get-value (x))
;> ((x (/ 9 4)))
(check-sat-assuming ((> x 1) (>= (root x) x)))
;> unsat
(check-sat-assuming ((= (^ x (/ 1 3)) (root 2.0))))
;> sat
(get-value (x))
;> ((x (root-obj (+ (^ x 2) (- 8)) 2)))
(simplify (root (+ x 1)))
;> (^ (+ 1.0 x) (/ 1.0 2.0))
(assert (= (^ 2.0 x) 3.0))
;> (error "line 38 column 13: '^' with an exponent that is neither an Int nor a simple fraction is not supported")
(check-sat)
;> unknown
