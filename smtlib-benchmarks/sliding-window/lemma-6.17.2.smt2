; Lemma 6.17.2 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Items ((none) (inl (top Datum) (others Items))))
(define-fun-rec length ((a Items)) Int
  (match a ((none 0) ((inl d r) (+ (length r) 1)))))
(define-fun-rec join ((a Items) (b Items)) Items
  (match a ((none b) ((inl d r) (inl d (join r b))))))
(assert (not (forall ((a Items) (b Items))
  (= (length (join a b)) (+ (length a) (length b))))))
(check-sat)
