; The equation makes a literal the alias of the conversion. It must not then be simplified by its own alias.
(set-option :stress true)
(declare-const p Bool)
(declare-const n Int)
(declare-const limit Int)
(assert (= ((_ int_to_bv 3) n) #b101))
(assert (distinct n (ite (< n limit) (ite p n 1) n)))
(check-sat)
;> sat
(eval (mod n 8))
;> 5
