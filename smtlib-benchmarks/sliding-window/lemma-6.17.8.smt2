; Lemma 6.17.8 of Badban's thesis (2006), on the sliding window protocol.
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
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(define-fun-rec append ((d Datum) (a Items)) Items
  (match a ((none (inl d none)) ((inl e r) (inl e (append d r))))))
(define-fun-rec slice ((q Buffer) (i Int) (j Int)) Items
  (ite (>= i j) none (inl (retrieve i q) (slice q (+ i 1) j))))
(assert (not (forall ((i Int) (j Int) (q Buffer) (d Datum))
  (=> (<= i j) (= (append d (slice q i j)) (slice (add d j q) i (+ j 1)))))))
(check-sat)
