(declare-sort U 0)
(declare-fun less (U U) Bool)
(declare-fun step (U U) Bool)
(declare-fun f (U) U)
(declare-fun g (U U) U)
(declare-fun h (U) U)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(assert (forall ((x U) (y U) (z U)) (=> (and (less x y) (less y z)) (less x z))))
; The path from (f a) to (f c) leads through a term that the formulas do not have.
(push)
(assert (forall ((x U) (y U)) (=> (step x y) (step (f x) (f y)))))
(assert (forall ((x U) (y U)) (=> (step x y) (less (h x) (h y)))))
(assert (and (step a b) (step b c) (not (less (h (f a)) (h (f c))))))
(check-sat)
;> unsat
(pop)
; So does the equation between (f a) and (f b).
(push)
(assert (forall ((x U)) (not (less x x))))
(assert (forall ((x U) (y U)) (=> (less x y) ((_ partial-order 0) (f x) (f y)))))
(declare-fun linked (U U) Bool)
(assert (forall ((x U) (y U)) (=> (step x y) (linked (f x) (f y)))))
(assert (and (less a b) (less b c) (= (f a) (f c)) (step b c) (not (linked (f a) (f c)))))
(check-sat)
;> unsat
(pop)
; These have only infinite models.
(assert (forall ((x U)) (not (less x x))))
(push)
(assert (forall ((x U) (y U)) (=> (less x y) (less (f x) (f y)))))
(assert (and (less a (f a)) (less (f b) b)))
(check-sat)
;> sat
(eval (less (f b) b))
;> true
(check-sat-assuming ((= (f (f (f a))) a)))
;> unsat
(pop)
(push)
(assert (forall ((x U) (y U) (z U)) (=> (less x y) (and (less (g x z) (g y z)) (less (g z x) (g z y))))))
(assert (and (less a (g a a)) (distinct a b) (not (less a b)) (not (less b a))))
(check-sat)
;> sat
(check-sat-assuming ((not (less a (g (g a a) (g a a))))))
;> unsat
(pop)
(push)
(assert (forall ((x U)) (exists ((y U)) (less x y))))
(assert (forall ((x U) (y U)) (=> (less x y) (and (less x (g x y)) (less (g x y) y)))))
(assert (forall ((x U)) (or (= x a) (less a x))))
(check-sat)
;> sat
(check-sat-assuming ((less b a)))
;> unsat
(pop)
; A finite sort has no element to spare.
(declare-datatype Side ((north) (east) (south)))
(declare-fun near (Side Side) Bool)
(declare-fun apart (Side Side) Bool)
(declare-fun turn (Side) Side)
(assert (forall ((x Side)) (not (apart x x))))
(assert (forall ((x Side) (y Side)) (=> (near x y) (apart (turn x) (turn y)))))
(check-sat-assuming ((near north east) (near east south) (near south north)))
;> sat
(check-sat-assuming ((near north east) (= (turn north) (turn east))))
;> unsat
