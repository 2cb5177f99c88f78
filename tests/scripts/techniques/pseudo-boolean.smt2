; flags: --stress
; Counting constraints become totalisers, under either polarity and with weights.
(declare-const a Bool)
(declare-const b Bool)
(declare-const c Bool)
(declare-const d Bool)
(declare-const e Bool)
(push)
(assert ((_ pbeq 12 2 3 5 7 11) a b c d e))
(assert (not ((_ at-most 2) a b c d e)))
(check-sat)
;> sat
(get-value (a b c d e))
;> ((a true) (b true) (c false) (d true) (e false))
(pop)
(assert ((_ at-least 4) a b c d e))
(assert (or ((_ at-most 1) a b c) ((_ pble 3 2 2 2) c d e)))
(check-sat)
;> unsat
