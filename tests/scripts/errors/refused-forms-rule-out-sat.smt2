(declare-const w (Seq Int))
(declare-fun f (Int) Int)
(push)
(assert (not (seq.in.re w (seq.to.re w))))
;> (error "line 4 column 28: 'seq.to.re' on a sequence that is not a string is not supported")
(check-sat)
;> unknown
(pop)
(check-sat)
;> sat
(assert (distinct (_ f 1) (f 1)))
;> (error "line 11 column 22: 'f' with indices is not supported")
(check-sat)
;> unknown
