; flags: --max-generation 20
; The search tries base cases first, whatever value arithmetic has for the argument.
(define-fun-rec pell ((n Int)) Int (ite (< n 2) n (+ (* 2 (pell (- n 1))) (pell (- n 2)))))
(declare-const k Int)
(check-sat-assuming ((= (pell k) 2378)))
;> sat
(eval k)
;> 10
; The second argument shrinks in magnitude.
(define-fun-rec steps ((a Int) (b Int)) Int (ite (= b 0) 0 (+ 1 (steps b (mod a b)))))
(check-sat-assuming ((= k (steps 89 55))))
;> sat
(eval k)
;> 9
; Nobody knows whether this ends, but tail recursion always has a solution.
(push)
(define-fun-rec collatz ((n Int) (count Int)) Int
  (ite (= n 1) count (collatz (ite (= (mod n 2) 0) (div n 2) (+ (* 3 n) 1)) (+ count 1))))
(check-sat-assuming ((= k (collatz 27 0))))
;> sat
(eval k)
;> 111
(check-sat-assuming ((> (collatz 27 0) 111)))
;> unsat
; This call does not end, so no model is at hand.
(assert (= k (collatz 0 0)))
(check-sat)
;> unknown
(pop)
; A call under a negation is not a tail call, and this has no solution.
(push)
(define-fun-rec liar ((n Int)) Bool (or (< n 0) (not (liar n))))
(check-sat)
;> unknown
(pop)
; A body with a quantifier has a solution if it has no recursive call.
(push)
(define-fun-rec even ((n Int)) Bool (exists ((half Int)) (= n (* 2 half))))
(check-sat)
;> sat
(pop)
(define-fun-rec upto ((n Int)) Int (ite (= n 0) 0 (+ n (upto (- n 1)))))
(assert (= k (upto 4)))
(check-sat)
;> unknown
(set-option :assume-termination true)
(check-sat)
;> sat
(eval k)
;> 10
; The option does not cover a call that is seen not to end.
(declare-const beyond Int)
(assert (= beyond (upto (- 1))))
(check-sat)
;> unknown
