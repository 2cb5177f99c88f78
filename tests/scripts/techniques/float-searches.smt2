; flags: --rlimit=2000000
; None of these would finish within the limit as a circuit.
(define-fun of ((r Real)) Float64 ((_ to_fp 11 53) RNE r))
(define-fun step ((x Float64) (root Float64)) Float64
  (fp.mul RNE (of 0.5) (fp.add RNE root (fp.div RNE x root))))
(declare-const x Float64)
(declare-const y Float64)
(define-const root Float64 (step x (step x (step x (of 1)))))
; Ranges: three steps of Newton's method come near the root.
(push 1)
(assert (fp.leq (of 1) x (of 2)))
(assert (fp.gt (fp.abs (fp.sub RNE (fp.mul RNE root root) x)) (of 0.01)))
(check-sat)
;> unsat
(pop 1)
; Local search: that refutation has gone with its scope, and an exact result is met.
(assert (fp.gt (fp.abs (fp.sub RNE (fp.mul RNE root root) x)) (of 0.01)))
(assert (= (fp.div RNE (fp.sqrt RNE y) root) (of 12.75)))
(check-sat)
;> sat
