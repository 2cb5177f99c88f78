; flags: --audit
; Three jobs on one machine. No clause says that a job does not come first.
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(define-fun before ((x Int) (y Int)) Bool (<= (+ x 2) y))
(assert (and (<= 0 a 4) (<= 0 b 4) (<= 0 c 4)))
(assert (or (before a b) (before b a)))
(assert (or (before a c) (before c a)))
(assert (or (before b c) (before c b)))
(check-sat)
;> sat
; Now the negations count, in an assumption and in a scope.
(check-sat-assuming ((not (before a b)) (< a b)))
;> unsat
(push 1)
(assert (xor (before a b) (before b c)))
(assert (= b 2))
(check-sat)
;> unsat
(pop 1)
(assert (not (or (before a b) (before b c))))
(check-sat)
;> sat
(get-value (a b c))
;> ((a 4) (b 2) (c 0))
