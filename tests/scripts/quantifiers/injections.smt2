(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(push)
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(check-sat-assuming ((= (f 1) 5) (= (f 2) 1)))
;> sat
(eval (exists ((x Int) (y Int)) (and (< x y) (= (f x) (f y)))))
;> false
(check-sat-assuming ((= (f 1) 5) (= (f 2) 5)))
;> unsat
; The integers fit into the positive ones.
(check-sat-assuming ((forall ((x Int)) (> (f x) 0)) (= (f 0) 3)))
;> sat
(pop)
; A left inverse, which need not be a right one.
(push)
(assert (forall ((x Int)) (= (g (f x)) x)))
(check-sat-assuming ((= (f 3) 8) (= (g 4) 3)))
;> sat
(eval (g (f (- 77))))
;> (- 77)
(assert (forall ((x Int)) (= (f (g x)) x)))
(check-sat-assuming ((= (f 3) 8) (= (g 4) 3)))
;> unsat
(check-sat-assuming ((= (f 3) 8) (= (g 4) 8)))
;> sat
(pop)
; Strictly monotone functions.
(push)
(assert (forall ((x Int) (y Int)) (=> (< x y) (< (f x) (f y)))))
(check-sat-assuming ((= (f 0) 0) (= (f 4) 9)))
;> sat
(check-sat-assuming ((= (f 0) 0) (= (f 4) 3)))
;> unsat
(pop)
(push)
(declare-fun h (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (> (h x) (h y)))))
(check-sat-assuming ((= (h 0) 1) (= (h 4) 0.5)))
;> sat
(pop)
; Boxes have only infinite models.
(declare-sort Box)
(declare-sort Type)
(declare-fun box (Int) Box)
(declare-fun unbox (Box) Int)
(declare-fun flag (Bool) Box)
(declare-fun unflag (Box) Bool)
(declare-fun type (Box) Type)
(declare-const number Type)
(declare-const truth Type)
(declare-const a Box)
(declare-const b Box)
(assert (forall ((x Int)) (! (= (unbox (box x)) x) :pattern ((box x)))))
(check-sat-assuming ((= (unbox a) 5) (distinct a (box 5))))
;> sat
(get-value ((unbox a) (unbox (box 42)) (= (box 1) (box 2)) (= (box (+ 1 1)) (box 2)) (= a (box 5))))
;> (((unbox a) 5) ((unbox (box 42)) 42) ((= (box 1) (box 2)) false) ((= (box (+ 1 1)) (box 2)) true) ((= a (box 5)) false))
(get-model)
;> (error "line 59 column 2: a function of the model is too large to write down")
(push)
(assert (forall ((u Box)) (= (box (unbox u)) u)))
(check-sat-assuming ((distinct a b)))
;> sat
(check-sat-assuming ((distinct a b) (= (unbox a) (unbox b))))
;> unsat
(pop)
(push)
(assert (distinct number truth))
(assert (forall ((p Bool)) (and (= (unflag (flag p)) p) (= (type (flag p)) truth))))
(assert (forall ((x Int)) (= (type (box x)) number)))
(assert (forall ((u Box)) (=> (= (type u) number) (= (box (unbox u)) u))))
(check-sat-assuming ((= (type a) number) (> (unbox a) 9) (distinct (type b) number truth)))
;> sat
(eval (= (type (box 1000)) number))
;> true
(check-sat-assuming ((= (box 1) (flag true))))
;> unsat
(pop)
; Pairs, and a successor that misses an element.
(push)
(declare-fun pair (Box Box) Box)
(declare-fun first (Box) Box)
(declare-fun second (Box) Box)
(assert (forall ((u Box) (v Box)) (and (= (first (pair u v)) u) (= (second (pair u v)) v))))
(check-sat-assuming ((= a (pair b (box 1)))))
;> sat
(eval (unbox (second a)))
;> 1
(pop)
(reset)
(declare-sort N)
(declare-fun next (N) N)
(declare-const zero N)
(assert (forall ((m N) (n N)) (=> (= (next m) (next n)) (= m n))))
(assert (forall ((n N)) (distinct (next n) zero)))
(check-sat)
;> sat
