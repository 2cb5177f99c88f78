; An axiom's body is rewritten late, when it may turn out to need no match, or to say nothing.
(set-option :smt.mbqi false)
(declare-fun tag (Int) Int)
(declare-const k Int)
(declare-const alias Int)
(define-fun shifted ((n Int)) Int (+ n alias))
(assert (= alias (+ k 1)))
(assert (forall ((n Int)) (! (= (+ n 1) (+ 1 n)) :pattern ((tag n)))))
(check-sat)
;> sat
(push)
(assert (forall ((n Int)) (! (< (+ n k) n) :pattern ((tag n)))))
(check-sat)
;> sat
(assert (> k 0))
(check-sat)
;> unsat
(pop)
(push)
(assert (forall ((n Int)) (! (forall ((m Int)) (> (tag m) 0)) :pattern ((tag (tag n))))))
(assert (= (tag 5) 0))
(check-sat)
;> unsat
(pop)
; Arrays cannot refute this instance, so having asserted it does not make the axiom true.
(push)
(declare-const ones (Array Int Int))
(assert (forall ((n Int)) (! (and (= ones (lambda ((m Int)) m)) (= (tag n) (tag n))) :pattern ((tag n)))))
(assert (= ones ((as const (Array Int Int)) 1)))
(check-sat)
;> unknown
(pop)
; An axiom about an absent function is not compiled. It still rules out `sat`, and is matched once that occurs.
(push)
(declare-fun absent (Int) Int)
(assert (forall ((n Int)) (! (and (< (absent n) 0) (> (absent (+ n 1)) 0)) :pattern ((absent n)))))
(check-sat)
;> unknown
(assert (forall ((n Int)) (! (=> (> n 5) (= (tag n) (absent (tag n)))) :pattern ((tag n)))))
(assert (= (tag k) 1))
(check-sat-assuming ((< k 0)))
;> unknown
(check-sat-assuming ((> k 9)))
;> unsat
(pop)
; It is one atom wherever it occurs, also after a further round of substitution.
(push)
(declare-const other Int)
(define-fun capped () Bool (forall ((n Int)) (! (>= (+ 2 0) n) :pattern ((tag n)))))
(assert capped)
(assert (= other 1))
(check-sat-assuming ((not capped)))
;> unsat
(pop)
(assert (forall ((n Int)) (! (= (tag n) (shifted n)) :pattern ((tag n)))))
(assert (<= (tag 0) k))
(check-sat)
;> unsat
