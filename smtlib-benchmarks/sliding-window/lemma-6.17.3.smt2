; Lemma 6.17.3 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Items ((none) (inl (top Datum) (others Items))))
(define-fun-rec append ((d Datum) (a Items)) Items
  (match a ((none (inl d none)) ((inl e r) (inl e (append d r))))))
(define-fun-rec join ((a Items) (b Items)) Items
  (match a ((none b) ((inl d r) (inl d (join r b))))))
(assert (not (forall ((d Datum) (a Items) (b Items))
  (= (append d (join a b)) (join a (append d b))))))
(check-sat)
