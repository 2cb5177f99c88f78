; flags: --rlimit=1000000 --set technique.local-search=false --set technique.int-blasting=false
; Each constant but `key` occurs once, so no circuit is needed.
(define-sort Word () (_ BitVec 512))
(declare-const key Word)
(declare-const salt Word)
(declare-const x Word)
(declare-const y Word)
(declare-const z Word)
(declare-const limit Word)
(assert (bvugt key (_ bv7 512)))
(assert (= (bvudiv (bvxor salt (bvmul key key)) limit) (bvmul key (bvnot key))))
(assert (= (bvurem (bvmul x y) z) (bvudiv (bvnot key) key)))
(check-sat)
;> sat
(reset)
; An eliminated constant can still take every value that its assertion allows, and no other.
(declare-const x (_ BitVec 8))
(declare-const y (_ BitVec 8))
(declare-const z (_ BitVec 8))
(assert (bvult (bvmul x y) z))
(check-sat)
;> sat
(push)
(assert (and (= x #x06) (= y #x07)))
(check-sat-assuming ((= z #x2b)))
;> sat
(check-sat-assuming ((= z #x2a)))
;> unsat
(pop)
(assert (= z #x00))
(check-sat)
;> unsat
