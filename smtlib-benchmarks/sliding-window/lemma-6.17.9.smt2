; Lemma 6.17.9 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(declare-datatype Items ((none) (inl (top Datum) (others Items))))
(declare-fun missing (Int) Datum)
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec retrieve ((i Int) (q Buffer)) Datum
  (match q ((empty (missing i)) ((inb d j r) (ite (= i j) d (retrieve i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(define-fun-rec slice ((q Buffer) (i Int) (j Int)) Items
  (ite (>= i j) none (inl (retrieve i q) (slice q (+ i 1) j))))
(assert (not (forall ((i Int) (j Int) (k Int) (q Buffer))
  (=> (test k q) (= (slice (add (retrieve k q) k q) i j) (slice q i j))))))
(check-sat)
