; The evaluator cannot compare two lambdas, but the search has checked them index by index.
(declare-fun g (Int) Int)
(declare-const escape Bool)
(assert (or escape (= (lambda ((n Int)) (g n)) (lambda ((n Int)) (+ n 1)))))
(check-sat)
;> sat
(assert (not escape))
(check-sat)
;> sat
(get-value ((g 41)))
;> (((g 41) 42))
(assert (= (g 0) 0))
(check-sat)
;> unsat
