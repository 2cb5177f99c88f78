; The weekday of New Year's Day moves on by one or two days each year, never by three.
(set-logic QF_LIA)
(set-info :status unsat)
(define-fun weekday ((year Int)) Int
  (mod (+ year (div year 4) (- (div year 100)) (div year 400)) 7))
(declare-const year Int)
(assert (= (mod (- (weekday (+ year 1)) (weekday year)) 7) 3))
(check-sat)
