; flags: --audit
; Each law is refuted in a scope of its own.
(declare-sort Item 0)
(declare-const a (Set Item))
(declare-const b (Set Item))
(declare-const c (Set Item))
(declare-const x Item)
(push)
(assert (distinct (set.inter a (set.union b c)) (set.union (set.inter a b) (set.inter a c))))
(check-sat)
;> unsat
(pop)
(push)
(assert (and (set.subset a b) (set.subset b c) (set.member x a) (not (set.member x c))))
(check-sat)
;> unsat
(pop)
(push)
(assert (distinct (+ (set.card (set.union a b)) (set.card (set.inter a b))) (+ (set.card a) (set.card b))))
(check-sat)
;> unsat
(pop)
(push)
(assert (and (set.subset a b) (= (set.card a) (set.card b)) (distinct a b)))
(check-sat)
;> unsat
(pop)
(push)
(assert (distinct (set.is_empty a) (= (set.card a) 0)))
(check-sat)
;> unsat
(pop)
(assert (distinct (set.minus a (set.minus b c)) (set.minus (set.minus a b) c)))
(check-sat)
;> sat
