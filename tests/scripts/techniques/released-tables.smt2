; With `stress`, the e-graph frees its tables before each model. Later checks need them again: for
; congruences over old terms, over classes that were merged at level 0, and inside scopes.
(set-option :stress true)
(set-option :produce-models true)
(declare-sort U 0)
(declare-fun f (U U) U)
(declare-fun g (U) U)
(declare-fun p (U) Bool)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-const d U)
(assert (= (g a) (g (g b))))
(assert (or (= a b) (= (f (g a) c) d) (p c)))
(assert (distinct (f (g a) c) (f (g (g b)) d)))
(assert (or (p (ite (p a) c d)) (p b)))
(check-sat)
;> sat
(get-value ((= c d)))
;> (((= c d) false))
(check-sat-assuming ((= c d)))
;> unsat
(check-sat-assuming ((p a) (not (p b)) (not (p c))))
;> unsat
(check-sat)
;> sat
(push)
(assert (= (g c) d))
(check-sat)
;> sat
(assert (= (g c) c))
(check-sat)
;> unsat
(pop)
(assert (or (= c d) (= a (g b))))
(check-sat)
;> sat
(assert (distinct (p a) (p (g b))))
(check-sat)
;> unsat
