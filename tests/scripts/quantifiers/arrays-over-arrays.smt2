; With two elements there are four sets, and the writes cover them. That is not seen, but there is no model.
(declare-sort U 0)
(define-sort Subset () (Array U Bool))
(declare-const u U)
(define-const all Subset ((as const Subset) true))
(define-const none Subset ((as const Subset) false))
(define-const zeros (Array Subset Int) ((as const (Array Subset Int)) 0))
(assert (forall ((x U) (y U) (z U)) (or (= x y) (= y z) (= x z))))
(assert (distinct ((as const (Array Subset Int)) 1)
  (store (store (store (store zeros all 1) none 1) (store all u false) 1) (store none u true) 1)))
(check-sat)
;> unknown
