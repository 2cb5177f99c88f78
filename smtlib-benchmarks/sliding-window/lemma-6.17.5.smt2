; Lemma 6.17.5 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(declare-datatype Items ((none) (inl (top Datum) (others Items))))
(declare-fun missing (Int) Datum)
(define-fun-rec retrieve ((i Int) (q Buffer)) Datum
  (match q ((empty (missing i)) ((inb d j r) (ite (= i j) d (retrieve i r))))))
(define-fun-rec join ((a Items) (b Items)) Items
  (match a ((none b) ((inl d r) (inl d (join r b))))))
(define-fun-rec slice ((q Buffer) (i Int) (j Int)) Items
  (ite (>= i j) none (inl (retrieve i q) (slice q (+ i 1) j))))
(assert (not (forall ((i Int) (j Int) (k Int) (q Buffer))
  (=> (<= i k j) (= (slice q i j) (join (slice q i k) (slice q k j)))))))
(check-sat)
