; A function that a quantifier defines.
(push)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (+ x 3))))
(check-sat)
;> sat
(get-value ((f 1000) (forall ((y Int)) (> (f y) y)) (exists ((y Int)) (= (f y) y))))
;> (((f 1000) 1003) ((forall ((y Int)) (> (f y) y)) true) ((exists ((y Int)) (= (f y) y)) false))
(pop)
; A monotone function through two points.
(push)
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))
(check-sat-assuming ((= (f 0) 5) (= (f 10) 7)))
;> sat
(check-sat-assuming ((= (f 0) 5) (= (f 10) 4)))
;> unsat
(pop)
; A universe of exactly three elements.
(declare-sort U 0)
(declare-fun next (U) U)
(push)
(assert (forall ((x U)) (and (distinct x (next x)) (= x (next (next (next x)))))))
(assert (forall ((x U) (y U)) (or (= y x) (= y (next x)) (= y (next (next x))))))
(check-sat)
;> sat
(pop)
; Constants that preprocessing has replaced still count as elements.
(declare-const a U)
(declare-const b U)
(declare-const c U)
(push)
(assert (distinct a b c))
(assert (forall ((x U) (y U) (z U)) (or (= x y) (= y z) (= x z))))
(check-sat)
;> unsat
(pop)
; Arrays over one element are equal if they agree there.
(assert (forall ((x U)) (= x a)))
(check-sat-assuming ((distinct (store ((as const (Array U Int)) 0) a 1) ((as const (Array U Int)) 1))))
;> unsat
