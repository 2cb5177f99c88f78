; flags: --rlimit=20000000
; An axiom about both arguments at once, beside one about a single argument.
(declare-fun R (Int Int) Bool)
(declare-fun g (Int Int) Int)
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(assert (forall ((x Int) (y Int) (z Int)) (=> (and (R x y) (R y z)) (R x z))))
(assert (forall ((x Int)) (not (R x x))))
(assert (forall ((x Int) (y Int) (z Int) (w Int)) (=> (and (R x y) (R z w)) (R (g x z) (g y w)))))
(assert (forall ((x Int) (y Int) (z Int)) (=> (R x y) (R (g z x) (g z y)))))
(assert (and (R a b) (R b c) (R c (g a a))))
; The first argument alone says nothing.
(check-sat-assuming ((not (R (g a c) (g b c)))))
;> sat
(check-sat-assuming ((not (R (g a a) (g b c)))))
;> unsat
(reset)
; Here the slopes differ, and the two steps compose only by way of g(b, b), which is not written.
(declare-fun R (Int Int) Bool)
(declare-fun g (Int Int) Int)
(declare-const a Int)
(declare-const b Int)
(assert (forall ((x Int) (y Int) (z Int)) (=> (and (R x y) (R y z)) (R x z))))
(assert (forall ((x Int) (y Int) (z Int) (w Int)) (=> (and (R x y) (R z w)) (R (g x z) (g y w)))))
(assert (forall ((x Int) (y Int) (z Int)) (=> (R x y) (R (g z y) (g z x)))))
(assert (and (R a b) (not (R (g a a) (g b a)))))
(check-sat)
;> unsat
