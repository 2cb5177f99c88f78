; An order without a last element has only infinite models. Eliminated constants keep their
; definitions there, also where one mentions another.
(declare-sort U 0)
(declare-fun less (U U) Bool)
(declare-fun f (U) U)
(declare-const a U)
(declare-const b U)
(declare-const j U)
(declare-const k U)
(assert (forall ((x U) (y U) (z U)) (=> (and (less x y) (less y z)) (less x z))))
(assert (forall ((x U)) (not (less x x))))
(assert (forall ((x U)) (less x (f x))))
(assert (= j (f a)))
(assert (= k (f j)))
(assert (less b a))
(check-sat)
;> sat
(get-value ((= j (f a)) (= k (f j)) (distinct a j k)))
;> (((= j (f a)) true) ((= k (f j)) true) ((distinct a j k) true))
