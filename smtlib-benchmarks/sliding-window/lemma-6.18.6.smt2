; Lemma 6.18.6 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(define-fun-rec next-empty ((i Int) (q Buffer)) Int
  (ite (test i q) (next-empty (+ i 1) q) i))
(assert (not (forall ((i Int) (j Int) (q Buffer) (d Datum))
  (=> (distinct j (next-empty i q)) (= (next-empty i (add d j q)) (next-empty i q))))))
(check-sat)
