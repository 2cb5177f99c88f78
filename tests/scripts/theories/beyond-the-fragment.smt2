(declare-const x Int)
(declare-fun p (Int) Bool)
(define-fun all-p () Bool (forall ((y Int)) (! (p y) :pattern ((p y)))))
(assert (forall ((y Int)) y))
;> (error "line 4 column 10: in 'forall': argument 2 has the wrong sort: expected Bool, found Int")
(check-sat-assuming (all-p (not (p x))))
;> unsat
(check-sat-assuming (all-p (not all-p)))
;> unsat
(check-sat-assuming ((< (* x x) 0)))
;> unsat
(define-fun-rec liar ((n Int)) Int (+ (abs (liar (+ n 1))) 1))
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete quantifiers))
