; The option :produce-models is not needed, but a model is.
(declare-const x Int)
(get-value (x))
;> (error "line 3 column 2: model is not available")
(assert (= x 1))
(check-sat)
;> sat
(define-fun later () Int (+ x 1))
(get-value (later))
;> ((later 2))
(assert (> x 1))
(get-value (x))
;> (error "line 12 column 2: model is not available")
(check-sat)
;> unsat
(get-model)
;> (error "line 16 column 2: model is not available")
