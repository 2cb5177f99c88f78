; With two lamps, writing at both gives a constant array, whatever was there before.
(declare-sort Lamp 0)
(declare-const hall Lamp)
(declare-const porch Lamp)
(declare-const lit (Array Lamp Bool))
(assert (forall ((lamp Lamp)) (or (= lamp hall) (= lamp porch))))
(assert (and (select lit hall) (select lit porch)))
(check-sat)
;> sat
(define-const everywhere (Array Lamp Bool) ((as const (Array Lamp Bool)) true))
(eval (= lit everywhere))
;> true
(eval (= (store lit hall false) everywhere))
;> false
