; flags: --audit
; A program counter. In the second step, 3 is tested twice, 5 may stay, and 9 has no case.
(declare-const input Int)
(declare-const p Bool)
(define-fun first () Int
  (ite (= input 1) 1 (ite (= input 2) 2 (ite (= input 3) 3 (ite (= input 4) 4 (ite (= input 5) 5
  (ite (= input 6) 6 (ite (= input 7) 7 (ite (= input 8) 8 9)))))))))
(define-fun second () Int
  (ite (= first 3) 10 (ite (= first 5) (ite p first 11) (ite (= first 3) 12 (ite (= first 1) 3 first)))))
(push 1)
(assert (or (= second 12) (= second 1) (> second 11)))
(check-sat)
;> unsat
(pop 1)
(push 1)
(assert (= second 3))
(check-sat)
;> sat
(get-value (input))
;> ((input 1))
(pop 1)
(assert (<= 5 second 5))
(check-sat)
;> sat
(get-value (input p))
;> ((input 5) (p true))
