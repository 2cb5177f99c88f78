; Orders with different indices are unrelated, and only a linear one compares all pairs.
(declare-sort U)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(check-sat-assuming (((_ partial-order 0) a b) ((_ partial-order 1) b a) (distinct a b)))
;> sat
(check-sat-assuming ((not ((_ partial-order 0) a b)) (not ((_ partial-order 0) b a))))
;> sat
(check-sat-assuming ((not ((_ linear-order 0) a b)) (not ((_ linear-order 0) b a))))
;> unsat
; An order on numbers is not the usual one, but shares their equalities.
(declare-const i Int)
(check-sat-assuming (((_ linear-order 0) 2 1)))
;> sat
(check-sat-assuming (((_ partial-order 0) i 1) ((_ partial-order 0) 1 i) (> i 1)))
;> unsat
; A closure has no more pairs than it must.
(declare-fun edge (U U) Bool)
(check-sat-assuming (((_ transitive-closure edge) a b) (not (edge a b))))
;> sat
(declare-fun link (Bool Bool) Bool)
(check-sat-assuming (((_ transitive-closure link) true false) (not (link true false))))
;> unsat
; Axioms count only in the scope that has them.
(declare-fun before (U U) Bool)
(assert (and (before a b) (before b c) (before c a)))
(push)
(assert (forall ((x U) (y U) (z U)) (or (before x z) (not (before y z)) (not (before x y)))))
(check-sat)
;> sat
(eval (before b a))
;> true
(assert (not (exists ((x U)) (before x x))))
(check-sat)
;> unsat
(pop)
(check-sat-assuming ((not (before a c))))
;> sat
(assert ((_ transitive-closure a) a b))
;> (error "line 40 column 32: expected a relation between two values of one sort")
(assert ((_ partial-order 0) a i))
;> (error "line 42 column 13: in 'partial-order': argument 2 has the wrong sort: expected U, found Int")
