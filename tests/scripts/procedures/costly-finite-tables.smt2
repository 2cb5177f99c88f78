; flags: --rlimit=15000000
; The table of g over a total order takes long to check, and the free model needs no check.
(declare-fun R (Int Int) Bool)
(declare-fun f (Int) Int)
(declare-fun g (Int Int) Int)
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(declare-const d Int)
(assert (forall ((x Int) (y Int)) (or (R x y) (R y x))))
(assert (forall ((x Int) (y Int) (z Int)) (=> (and (R x y) (R y z)) (R x z))))
(assert (forall ((x Int) (y Int) (z Int) (w Int)) (=> (and (R x y) (R z w)) (R (g x z) (g y w)))))
(define-fun less ((x Int) (y Int)) Bool (and (R x y) (not (R y x))))
(define-fun rise ((x Int)) Bool (and (less x (f x)) (less (f x) (f (f x))) (less (f (f x)) (g x (f x)))))
(assert (and (less a b) (less b c) (less c d) (rise a) (rise b) (rise c) (rise d)))
(assert (and (less (g a d) (g c b)) (less (g b c) (g d a)) (less (g a a) (g b b))))
(assert (and (rise (g a b)) (rise (g c d))))
(check-sat)
;> sat
