; flags: --rlimit=2000000 --set technique.int-blasting=false --set technique.unconstrained=false
; None of these would finish within the limit as a plain circuit.
(declare-const a (_ BitVec 128))
(declare-const b (_ BitVec 128))
(declare-const c (_ BitVec 128))
(declare-const d (_ BitVec 128))
(define-const zero (_ BitVec 128) (_ bv0 128))
; A law of remainders.
(check-sat-assuming ((distinct b zero) (bvuge (bvurem a b) b)))
;> unsat
; Twin products.
(check-sat-assuming ((bvule a c) (bvule c a) (distinct (bvmul a b) (bvmul b c))))
;> unsat
; Local search inverts the product.
(check-sat-assuming ((= (bvmul a b) (_ bv1000003 128)) (bvugt a (_ bv9 128)) (bvugt b (_ bv9 128))))
;> sat
; One polynomial divides the other.
(push)
(assert (= (bvmul a b) (bvmul c d)))
(assert (distinct (bvmul a (bvmul a b)) (bvmul (bvmul a c) d)))
(check-sat)
;> unsat
(pop)
; A sum is solved for one of its terms.
(declare-const e (_ BitVec 128))
(push)
(assert (= (bvadd e (bvmul a a)) (bvmul a (bvadd a b))))
(assert (distinct e (bvmul b a)))
(check-sat)
;> unsat
(pop)
; Shifts are products.
(check-sat-assuming ((distinct (bvmul a (bvshl b c)) (bvmul b (bvshl a c)))))
;> unsat
