(declare-const a (_ BitVec 64))
(declare-const b (_ BitVec 64))
(push)
; No search ends on this in any time that a test waits.
(assert (distinct (bvmul a b)
  (bvadd (bvmul (bvand a b) (bvor a b)) (bvmul (bvand a (bvnot b)) (bvand (bvnot a) b)))))
(check-sat-using (then simplify (try-for smt 1)))
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (timeout))
(check-sat-using (try-for smt soon))
;> (error "line 11 column 31: expected a numeral, found 'soon'")
; The limit was for one check: now the work runs out first.
(set-option :rlimit 3000000)
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (resource-limit))
