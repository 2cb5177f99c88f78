; flags: --rlimit=5000000
; Token arithmetic, none of which would finish within the limit as a circuit.
(define-sort Word () (_ BitVec 256))
(declare-const deposit Word)
(declare-const supply Word)
(declare-const assets Word)
(declare-const balances (Array Word Word))
(define-const zero Word (_ bv0 256))
(define-const basis Word (_ bv10000 256))
(define-fun is-small ((x Word)) Bool (= (bvlshr x (_ bv80 256)) zero))
(define-fun scale ((x Word) (up Word) (down Word)) Word (bvudiv (bvmul x up) down))
(assert (distinct supply zero))
(push)
(assert (and (is-small deposit) (is-small supply) (is-small assets) (distinct assets zero)))
; Converting to shares and back gains nothing.
(push)
(assert (bvugt (scale (scale deposit supply assets) assets supply) deposit))
(check-sat)
;> unsat
(pop)
; A shift by a term is a product.
(check-sat-assuming ((bvult assets (_ bv99 256))
  (distinct (bvudiv (bvshl deposit assets) (bvshl (_ bv1 256) assets)) deposit)))
;> unsat
; A fee is no more than the amount.
(check-sat-assuming ((bvule supply basis) (bvugt (scale deposit supply basis) deposit)))
;> unsat
(pop)
; Without the bounds, a product can wrap. No refutation has outlived its scope.
(check-sat-assuming ((bvult deposit assets) (bvugt (bvmul deposit basis) (bvmul assets basis))))
;> sat
; A model, through an array.
(push)
(assert (is-small (select balances deposit)))
(assert (= (scale (select balances deposit) (_ bv9973 256) basis) (_ bv987654321987 256)))
(check-sat)
;> sat
(pop)
; Beside a quantifier, and with bitwise operators, of which only bounds are known.
(declare-fun is-owner (Word) Bool)
(assert (forall ((x Word)) (is-owner x)))
(assert (bvugt (bvmul (bvudiv (bvand deposit assets) supply) supply) (bvor deposit supply)))
(check-sat)
;> unsat
