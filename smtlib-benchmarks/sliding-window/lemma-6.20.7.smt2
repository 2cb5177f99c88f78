; Lemma 6.20.7 of Badban's thesis (2006), on the sliding window protocol.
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
(define-fun-rec wrap-sorted ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (add d (mod i n) (wrap-sorted r n))))))
(define-fun-rec release ((i Int) (j Int) (q Buffer)) Buffer
  (ite (>= i j) q (release (+ i 1) j (remove i q))))
(define-fun-rec release-mod ((i Int) (j Int) (q Buffer) (n Int)) Buffer
  (ite (= (mod i n) (mod j n)) q (release-mod (+ i 1) j (remove (mod i n) q) n)))
(define-fun-rec fits ((q Buffer) (i Int) (n Int)) Bool
  (forall ((j Int)) (=> (test j q) (and (<= i j) (< j (+ i n))))))
; Lemma 6.14.3
(assert (forall ((i Int) (j Int) (q Buffer))
  (= (test i (remove j q)) (and (test i q) (distinct i j)))))
; Lemma 6.20.6
(assert (forall ((i Int) (k Int) (n Int) (q Buffer))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (wrap-sorted (remove k q) (* 2 n)) (remove (mod k (* 2 n)) (wrap-sorted q (* 2 n)))))))
; The lemma itself
(assert (not (forall ((i Int) (k Int) (n Int) (q Buffer))
  (=> (and (> n 0) (<= 0 i) (fits q i n) (<= i k (+ i n)))
      (= (wrap-sorted (release i k q) (* 2 n))
         (release-mod (mod i (* 2 n)) (mod k (* 2 n)) (wrap-sorted q (* 2 n)) (* 2 n)))))))
(check-sat)
