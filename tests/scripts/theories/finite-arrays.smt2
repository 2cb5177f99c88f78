(declare-const a (Array Bool Bool))
(declare-const b (Array Bool Bool))
(declare-const c (Array Bool Bool))
(declare-const d (Array Bool Bool))
(declare-const e (Array Bool Bool))
(declare-fun f ((Array Bool Bool)) Int)
(check-sat-assuming ((< (f a) (f b) (f c) (f d))))
;> sat
(check-sat-assuming ((< (f a) (f b) (f c) (f d) (f e))))
;> unsat
; Two writes turn one constant array into another only if they cover the index sort.
(define-sort Bits (N) (Array N Int))
(declare-const i (_ BitVec 1))
(declare-const j (_ BitVec 1))
(check-sat-assuming ((= ((as const (Bits (_ BitVec 1))) 1) (store (store ((as const (Bits (_ BitVec 1))) 0) i 1) j 1))))
;> sat
(get-value ((= i j)))
;> (((= i j) false))
(check-sat-assuming ((= ((as const (Bits (_ BitVec 2))) 1) (store (store ((as const (Bits (_ BitVec 2))) 0) (concat i j) 1) #b00 1))))
;> unsat
; An uninterpreted sort may have one element, so this is not unsat.
(declare-sort U 0)
(declare-const u U)
(check-sat-assuming ((= ((as const (Bits U)) 1) (store ((as const (Bits U)) 0) u 1))))
;> unknown
