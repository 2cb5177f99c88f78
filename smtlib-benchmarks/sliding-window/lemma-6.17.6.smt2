; Lemma 6.17.6 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(declare-datatype Items ((none) (inl (top Datum) (others Items))))
(declare-fun missing (Int) Datum)
(define-fun-rec retrieve ((i Int) (q Buffer)) Datum
  (match q ((empty (missing i)) ((inb d j r) (ite (= i j) d (retrieve i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec slice ((q Buffer) (i Int) (j Int)) Items
  (ite (>= i j) none (inl (retrieve i q) (slice q (+ i 1) j))))
(assert (not (forall ((i Int) (j Int) (k Int) (q Buffer))
  (=> (not (and (<= i k) (< k j))) (= (slice (remove k q) i j) (slice q i j))))))
(check-sat)
