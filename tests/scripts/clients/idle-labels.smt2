; flags: --z3
; Of three labelled goals, only the last can fail.
(declare-const first Bool)
(declare-const second Bool)
(declare-const third Bool)
(declare-fun size (Int) Int)
(check-sat)
;> sat
(eval first)
;> false
(set-option :smt.mbqi false)
(push)
(assert (forall ((n Int)) (! (>= (size n) 2) :pattern ((size n)))))
(assert (not (forall ((n Int))
  (and (or first (>= (size n) 1)) (or second (= n n)) (or third (>= (size n) 3))))))
(check-sat)
;> unknown
(eval first)
;> first
(eval second)
;> second
(eval third)
;> false
(eval second :completion true)
;> false
(get-value (second))
;> ((second false))
(pop)
(assert (> (size 0) 1))
(assert (not (and (or first (> (size 0) 0)) (or third (> (size 0) 2)))))
(assert second)
(check-sat)
;> sat
(eval first)
;> first
(eval second)
;> true
(eval third)
;> false
