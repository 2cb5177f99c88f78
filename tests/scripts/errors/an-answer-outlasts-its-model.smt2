; The answer is printed even if the model that should follow it cannot be.
(set-option :print-model true)
(declare-sort Label 0)
(declare-fun label (Int) Label)
(declare-fun number (Label) Int)
(declare-const first Label)
(assert (forall ((n Int)) (= (number (label n)) n)))
(assert (= first (label 1)))
(check-sat)
;> sat
;> (error "line 9 column 2: a function of the model is too large to write down")
(get-value ((number first)))
;> (((number first) 1))
