; The innermost link is an Int, and must not give its sort to the sum that replaces the chain.
(set-option :stress true)
(declare-const low Int)
(declare-const high Int)
(declare-const first Bool)
(declare-const second Bool)
(declare-const third Bool)
(define-fun start () Real (to_real (ite first low high)))
(define-fun once () Real (ite second (+ start 0.5) start))
(define-fun twice () Real (ite third (+ once 0.5) once))
(assert (= (* twice twice) 0.25))
(check-sat)
;> sat
